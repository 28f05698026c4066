from shiftroute.report.colours import route_colour


def contrast_with_white(colour):
    """As WCAG 2 defines it."""
    channels = [byte / 255 for byte in bytes.fromhex(colour[1:])]
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return 1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05)


def test_white_numbers_can_be_read_on_every_routes_colour():
    assert min(contrast_with_white(route_colour(position)) for position in range(1000)) >= 4.5
