"""The site around the battery: mains, chargers, inverter, PV, loads and sensors."""
