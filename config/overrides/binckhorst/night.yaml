matching: free  # any unit of the right type may take a departure
time_limit: 10
