# All cores of this machine.
cores: all
