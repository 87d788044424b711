import six


def render(tides):
    return "\n".join("%-8s%5.1f m" % row for row in sorted(six.iteritems(tides)))
