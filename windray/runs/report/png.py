"""A figure as the bytes of a PNG file."""

import io

from matplotlib.figure import Figure


def png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=110, pil_kwargs={"compress_level": 3})
    return file.getvalue()
