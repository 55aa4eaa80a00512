{ "code": 200, "data": "Empty data!", "msg": "Auto init file: <%= jsonPath4log %>" }
