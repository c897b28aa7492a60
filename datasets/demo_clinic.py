"""demo_clinic.py KIGATA HEAD_CT DEMO: puts the demo's scans in a new server's folder, DEMO/clinic, through its API."""

import json
import re
import shutil
import subprocess
import sys
from http.client import HTTPConnection
from pathlib import Path
from typing import Any


class Api:
    def __init__(self, port: int, token: str) -> None:
        self.port, self.token = port, token

    def call(self, path: str, body: bytes | None = None) -> Any:
        connection = HTTPConnection("127.0.0.1", self.port)
        method = "GET" if body is None else "POST"
        connection.request(method, f"/api/v1/{path}", body, {"Authorization": f"Bearer {self.token}"})
        answer = json.load(connection.getresponse())
        if answer.get("error"):
            raise SystemExit(answer["error"])
        return answer

    def post(self, path: str, **body: object) -> str:
        return str(self.call(path, json.dumps(body).encode())["id"])

    def upload(self, patient: str, file: Path, query: str = "") -> str:
        return str(self.call(f"patients/{patient}/files?name={file.name}{query}", file.read_bytes())["id"])


def add_patients(api: Api, ct: Path, demo: Path) -> None:
    head = api.post("patients", name="Head CT from InVesalius", reference="DEMO-1")
    for file in (ct, demo / "printable.stl", demo / "skin.ply", demo / "skin.lattice"):
        api.upload(head, file)
    legs = api.post("patients", name="Simulated legs", reference="DEMO-2")
    for scan in demo.glob("simulated-????-??-??.ply"):
        uploaded = api.upload(legs, scan, f"&date={scan.stem.removeprefix('simulated-')}")
        # The patient is named as the workbench does it, or `history` would take its visits for another person's.
        stage = {"use": "measure", "to": "Leg sheet", "patient": "Simulated legs · DEMO-2", "measured_by": "demo"}
        job = api.post("jobs", file=uploaded, stages=[stage])
        while not api.call(f"jobs/{job}?wait=30")["finished"]:
            pass


def main(kigata: str, ct: str, demo: str) -> None:
    folder = Path(demo, "clinic")
    if folder.exists():
        return  # The user may have worked in it since.
    data = ("--data", f"{folder}.new")
    shutil.rmtree(data[1], ignore_errors=True)
    token = json.loads(subprocess.check_output([kigata, "user", "add", "demo", *data, "--json"]))["token"]
    command = [kigata, "serve", *data, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as server:
        try:
            greeting = server.stderr.readline() if server.stderr else ""
            if not (port := re.search(r"is at \S+:(\d+)", greeting)):
                raise SystemExit(greeting)
            add_patients(Api(int(port[1]), token), Path(ct), Path(demo))
        finally:
            server.terminate()
            server.communicate()
    subprocess.check_output([kigata, "user", "remove", "demo", *data])
    Path(data[1]).rename(folder)


main(*sys.argv[1:])
