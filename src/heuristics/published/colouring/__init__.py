"""What DACO and DMNS share. Their landscapes count broken rules and nothing else."""
