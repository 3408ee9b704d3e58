"""The planner: when a battery should charge and discharge, with its wear priced."""
