"""Reads a request's body in bounded memory and time."""

import asyncio

from fastapi import Request

from connector.host.errors import PactError

MAX_SECONDS = 120


async def read_body(request: Request, most: int) -> bytes:
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise PactError(415, "BadRequest", "Send the body without Content-Encoding.")
    too_large = PactError(413, "BadRequest", f"The body may have at most {most:,} bytes.")
    declared = request.headers.get("content-length", "")
    if declared.isascii() and declared.isdigit() and int(declared[:20]) > most:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(MAX_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > most:
                    raise too_large
    except TimeoutError:
        raise PactError(408, "BadRequest", f"The body took over {MAX_SECONDS} seconds.") from None
    return bytes(body)
