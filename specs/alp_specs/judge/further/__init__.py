"""Further books and duties: conditional, closing and routed orders, reports and corrections."""
