"""The local page. It has routes, and keeps the planner's work; the planning is done elsewhere."""
