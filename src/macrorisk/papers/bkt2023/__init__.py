"""Bianchi, Kung and Tirskikh (2023), "The origins and effects of macroeconomic uncertainty"."""
