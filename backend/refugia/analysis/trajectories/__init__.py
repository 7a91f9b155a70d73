"""The kinetics in time, without diffusion: time series, phase portraits and limit cycles."""
