"""Reading and writing the files that the stages hand on."""
