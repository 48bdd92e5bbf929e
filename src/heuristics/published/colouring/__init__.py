"""What DACO, DMNS and IPSO share. Their landscapes count broken rules and nothing else."""
