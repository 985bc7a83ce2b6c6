# WEBHOOK_SECRET=whsec_... python3 receiver.py
import base64
import hmac
import json
import os
import time
import uuid
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote

KEY = base64.b64decode(os.environ.get("WEBHOOK_SECRET", "").removeprefix("whsec_") + "==")
INBOX = Path(os.environ.get("INBOX", "inbox"))
PAID = Path(os.environ.get("PAID", "paid"))
MAX_BYTES = 1_000_000


def is_authentic(body: bytes, headers: Message) -> bool:
    sent_at = headers.get("webhook-timestamp", "")
    if not sent_at.isdecimal() or abs(time.time() - float(sent_at)) > 300:
        return False
    signed = f"{headers.get('webhook-id', '')}.{sent_at}.".encode() + body
    expected = b"v1," + base64.b64encode(hmac.digest(KEY, signed, "sha256"))
    # There are two signatures while a secret is being rotated.
    signatures = headers.get("webhook-signature", "").encode().split()
    return any(hmac.compare_digest(expected, signature) for signature in signatures)


def store(folder: Path, name: str, body: bytes) -> None:
    """A repeated event has the same id, so it overwrites its own file. In a database, make the id a unique key."""
    folder.mkdir(exist_ok=True)
    draft = folder / f".{uuid.uuid4()}"
    draft.write_bytes(body)
    draft.replace(folder / f"{quote(name, safe='')}.json")


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.send_response(self.receive())
        self.end_headers()

    def receive(self) -> int:
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or float(length) > MAX_BYTES:
            return 413
        body = self.rfile.read(int(length))
        if not is_authentic(body, self.headers):
            return 401
        if self.headers.get("Tarishi-Test") == "true":
            return 204
        event = json.loads(body)
        store(INBOX, event["id"], body)
        # Hand over goods on payment.matched. payment.completed also comes when a payer sends the wrong amount.
        if event["type"] == "payment.matched":
            store(PAID, event["data"]["expected_payment_id"], body)
        return 204


if not KEY:
    raise SystemExit("Set WEBHOOK_SECRET")
server = ThreadingHTTPServer(("127.0.0.1", int(os.environ.get("PORT", "3000"))), Receiver)
print(f"http://127.0.0.1:{server.server_port}", flush=True)
server.serve_forever()
