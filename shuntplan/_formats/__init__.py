"""Every file that is read or written for programs. Only this package sees users' spelling."""
