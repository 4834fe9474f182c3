"""Sundt & Dhaene: bounds on the difference between two compound laws' stop-loss premiums."""
