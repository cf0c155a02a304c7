"""Files that hold only colours."""
