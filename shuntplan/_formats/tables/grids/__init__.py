"""CSV files, workbooks and DataFrames, each as rows of text."""
