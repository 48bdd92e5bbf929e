"""A planner's own network: a folder of CSV files, or a workbook with sheets of the same names."""
