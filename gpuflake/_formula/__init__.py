"""One expression tree per formula; shader code, numpy functions and derivatives all come from it."""
