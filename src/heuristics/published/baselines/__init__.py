"""The methods that the ANTS report compares with (its section 4)."""
