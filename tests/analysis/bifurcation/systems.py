"""Small models whose bifurcations are known exactly."""

from refugia.models import parse_model


def model(*lines):
    return parse_model("\n".join(lines))


def brusselator():
    return model("du/dt = a - (b + 1)*u + u^2*v + lap(u)", "dv/dt = b*u - u^2*v + D*lap(v)")


def rosenzweig():
    """The predator invades at K = 1, and cycles begin at K = 3."""
    return model("du/dt = u*(1 - u/K) - u*v/(1 + u) + lap(u)", "dv/dt = 2*u*v/(1 + u) - v + lap(v)")


def hopf_normal_form():
    """About (2, 2): dr/dt = r (p + c r^2 - q r^4), turning at the angular frequency 2."""
    square = "((u - 2)^2 + (v - 2)^2)"
    growth = f"(p + c*{square} - q*{square}^2)"
    return model(
        f"du/dt = (u - 2)*{growth} - 2*(v - 2) + lap(u)",
        f"dv/dt = (v - 2)*{growth} + 2*(u - 2) + lap(v)",
    )


def thomas():
    uptake = "18.5*u*v/(1 + u + 0.1*u^2)"
    return model(
        f"du/dt = a - u - {uptake} + lap(u)", f"dv/dt = 1.5*(64 - v) - {uptake} + 10*lap(v)"
    )


def zero_state():
    """The origin is the only equilibrium, and is Turing-unstable above d = 7.99473."""
    return model("du/dt = u - u^3 - v + lap(u)", "dv/dt = 3*(u - 0.6*v) + d*lap(v)")


def fitzhugh_nagumo():
    return model("dv/dt = v - v^3/3 - w + I0 + lap(v)", "dw/dt = 0.08*(v + 0.7 - 0.8*w)")


def wave_pinning():
    """a + b is conserved."""
    exchange = "(b*(0.067 + g*a^2/(1 + a^2)) - a)"
    return model(f"da/dt = {exchange} + 0.1*lap(a)", f"db/dt = -{exchange} + 10*lap(b)")
