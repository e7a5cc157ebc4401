"""The methods, behind one signature: arrays in, result out."""
