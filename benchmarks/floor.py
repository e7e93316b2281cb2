"""The floor: bare async FastAPI, sending the bytes that the host sent for the same request."""

import os
from pathlib import Path

from fastapi import FastAPI, Response

BODY = Path(os.environ["FLOOR_BODY"]).read_bytes()
app = FastAPI()


@app.get("/3/footprints")
async def page():
    return Response(BODY, media_type="application/json")


@app.get("/3/footprints/{id}")
async def one():
    return Response(BODY, media_type="application/json")


@app.get("/2/footprints")
async def page_in_v2():
    return Response(BODY, media_type="application/json")
