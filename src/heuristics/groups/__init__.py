"""Large groups: requests of which every two keep a distance."""
