"""The floor: bare async FastAPI, sending the bytes that the host sent for the same request."""

import os
from pathlib import Path

from fastapi import FastAPI, Response

BODY = Path(os.environ["FLOOR_BODY"]).read_bytes()
app = FastAPI()


@app.get("/2/footprints")
@app.get("/3/footprints/{id}")
@app.get("/3/footprints")
async def reply():
    return Response(BODY, media_type="application/json")
