"""Empty on purpose: importing it is how viper.py makes a module, for lack of a constructor."""
