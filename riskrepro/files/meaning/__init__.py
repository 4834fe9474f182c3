"""From named columns to q, amount and count. Only here is it known what a policy is."""
