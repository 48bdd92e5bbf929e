"""What a planner states in general terms, and the plain rules and domains that follow."""
