"""The files of Fractint and its successors."""
