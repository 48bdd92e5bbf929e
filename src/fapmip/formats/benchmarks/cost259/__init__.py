"""COST 259 files for GSM networks: scenarios and assignments."""
