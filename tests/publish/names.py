"""Names that would be markup in some format."""

AWKWARD = "a_b & 100% <i>"
HOSTILE = r"""=1+1 \input{x} $y^ ~#} @misc{ "é" 漢 </script><img src=x onerror=alert(1)> | [a](b)"""
