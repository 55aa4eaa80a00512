{
  "messages": [{ "json": { "hello": "world" } }],
  "rules": [{ "when": { "body": "ping" }, "reply": { "text": "pong" } }]
}
