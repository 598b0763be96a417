"""The paper's method, SAT modulo symmetries: embedded, and through the program smsg."""
