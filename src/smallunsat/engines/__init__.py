"""The engines that search for formulas. All answer the same question, and none knows of the store."""
