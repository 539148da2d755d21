"""A Flask app that signs in with Countersign, through Authlib.

    countersign clients add Notes --redirect-uri http://127.0.0.1:5000/callback \
        --login-uri http://127.0.0.1:5000/
    ISSUER=http://localhost:3000 CLIENT_ID=... CLIENT_SECRET=... python3 openid_flask.py
"""

import os
import secrets

from authlib.integrations.flask_client import OAuth, OAuthError
from flask import Flask, redirect, session, url_for
from markupsafe import escape

app = Flask(__name__)
app.secret_key = secrets.token_hex()

countersign = OAuth(app).register(
    "countersign",
    server_metadata_url=os.environ["ISSUER"] + "/.well-known/openid-configuration",
    client_id=os.environ["CLIENT_ID"],
    client_secret=os.environ["CLIENT_SECRET"],
    client_kwargs={"scope": "openid email profile", "code_challenge_method": "S256"},
)


@app.route("/")
def home():
    if "email" not in session:
        return countersign.authorize_redirect(url_for("callback", _external=True))
    return f"<h1>Hello {escape(session['email'])}</h1> <a href='/logout'>Sign out</a>"


@app.route("/callback")
def callback():
    try:
        token = countersign.authorize_access_token()
    except OAuthError as error:
        # A refusal, or an answer that came twice or to another browser.
        if "email" in session:
            return redirect("/")
        return f"<h1>Not signed in</h1> <p>{escape(error.description or error.error)}</p> <a href='/'>Try again</a>", 400
    # Key your own data on token["userinfo"]["sub"], since an address can change.
    session.update(email=token["userinfo"]["email"], id_token=token["id_token"])
    return redirect("/")


@app.route("/logout")
def logout():
    id_token = session.get("id_token", "")
    session.clear()
    endpoint = countersign.load_server_metadata()["end_session_endpoint"]
    return redirect(f"{endpoint}?id_token_hint={id_token}")


app.run(port=int(os.environ.get("PORT", 5000)))
