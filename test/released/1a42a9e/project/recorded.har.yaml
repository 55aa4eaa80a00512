log:
  version: '1.2'
  creator:
    name: mihawk
    version: 0.1.0
  entries:
    - startedDateTime: '2026-12-21T08:20:27.466Z'
      time: 118
      request:
        method: GET
        url: http://localhost/users
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: etag
            value: '"v1"'
          - name: content-type
            value: application/json
        content:
          size: 61
          mimeType: application/json
          text: |
            [
              {
                "id": 12345678901234567890,
                "price": 1.0
              }
            ]
        redirectURL: ''
        bodySize: 61
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 118
        receive: 0
      _when:
        path:
          $literal: /users
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.519Z'
      time: 3
      request:
        method: GET
        url: http://localhost/users?page=2&tag=a&tag=b
        headers: []
        queryString:
          - name: page
            value: '2'
          - name: tag
            value: a
          - name: tag
            value: b
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: application/json
        content:
          size: 40
          mimeType: application/json
          text: |
            [
              "/users?page=2&tag=a&tag=b",
              ""
            ]
        redirectURL: ''
        bodySize: 40
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 3
        receive: 0
      _when:
        path:
          $literal: /users
        query:
          page: '2'
          tag:
            - a
            - b
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.533Z'
      time: 2
      request:
        method: GET
        url: http://localhost/users/
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: application/json
        content:
          size: 22
          mimeType: application/json
          text: |
            [
              "/users/",
              ""
            ]
        redirectURL: ''
        bodySize: 22
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 2
        receive: 0
      _when:
        path:
          $literal: /users/
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.551Z'
      time: 2
      request:
        method: GET
        url: http://localhost/wiki/Talk:Caf%C3%A9
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: application/json
        content:
          size: 35
          mimeType: application/json
          text: |
            [
              "/wiki/Talk:Caf%C3%A9",
              ""
            ]
        redirectURL: ''
        bodySize: 35
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 2
        receive: 0
      _when:
        path:
          $literal: /wiki/Talk:Café
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.591Z'
      time: 6
      request:
        method: GET
        url: http://localhost/long/xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: application/json
        content:
          size: 171
          mimeType: application/json
          text: |
            [
              "/long/xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx",
              ""
            ]
        redirectURL: ''
        bodySize: 171
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 6
        receive: 0
      _when:
        path:
          $literal: /long/xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.615Z'
      time: 2
      request:
        method: GET
        url: http://localhost/packed
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: application/json
        content:
          size: 21
          mimeType: application/json
          text: |
            {
              "packed": true
            }
        redirectURL: ''
        bodySize: 21
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 2
        receive: 0
      _when:
        path:
          $literal: /packed
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.659Z'
      time: 8
      request:
        method: GET
        url: http://localhost/page
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: text/html; charset=utf-8
        content:
          size: 13
          mimeType: text/html; charset=utf-8
          text: "<p>Page</p>\r\n"
        redirectURL: ''
        bodySize: 13
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 8
        receive: 0
      _when:
        path:
          $literal: /page
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.682Z'
      time: 2
      request:
        method: GET
        url: http://localhost/latin
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: text/plain; charset=iso-8859-1
        content:
          size: 4
          mimeType: text/plain; charset=iso-8859-1
          text: Y2Fm6Q==
          encoding: base64
        redirectURL: ''
        bodySize: 4
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 2
        receive: 0
      _when:
        path:
          $literal: /latin
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.707Z'
      time: 3
      request:
        method: GET
        url: http://localhost/logo.png
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: image/png
        content:
          size: 19
          mimeType: image/png
          text: iVBORw0KGgoAAAANSUhEUv8A/g==
          encoding: base64
        redirectURL: ''
        bodySize: 19
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 3
        receive: 0
      _when:
        path:
          $literal: /logo.png
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.730Z'
      time: 2
      request:
        method: GET
        url: http://localhost/app.js
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: text/javascript
        content:
          size: 23
          mimeType: text/javascript
          text: document.title = "app";
        redirectURL: ''
        bodySize: 23
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 2
        receive: 0
      _when:
        path:
          $literal: /app.js
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.750Z'
      time: 8
      request:
        method: GET
        url: http://localhost/feed
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: application/xml
        content:
          size: 7
          mimeType: application/xml
          text: <feed/>
        redirectURL: ''
        bodySize: 7
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 8
        receive: 0
      _when:
        path:
          $literal: /feed
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.761Z'
      time: 1
      request:
        method: GET
        url: http://localhost/ticks
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: text/event-stream
        content:
          size: 34
          mimeType: text/event-stream
          text: |+
            id: 1
            data: one

            id: 2
            data: two

        redirectURL: ''
        bodySize: 34
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 1
        receive: 0
      _when:
        path:
          $literal: /ticks
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.770Z'
      time: 1
      request:
        method: GET
        url: http://localhost/old
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 302
        statusText: Found
        headers:
          - name: location
            value: /users
        content:
          size: 0
          mimeType: ''
          text: ''
        redirectURL: /users
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 1
        receive: 0
      _when:
        path:
          $literal: /old
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.779Z'
      time: 1
      request:
        method: GET
        url: http://localhost/gone
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 404
        statusText: Not Found
        headers:
          - name: content-type
            value: application/problem+json
        content:
          size: 22
          mimeType: application/problem+json
          text: |
            {
              "title": "Gone"
            }
        redirectURL: ''
        bodySize: 22
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 1
        receive: 0
      _when:
        path:
          $literal: /gone
        strict:
          - query
    - startedDateTime: '2026-12-21T08:20:27.789Z'
      time: 2
      request:
        method: DELETE
        url: http://localhost/users/1
        headers: []
        queryString: []
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 204
        statusText: No Content
        headers: []
        content:
          size: 0
          mimeType: ''
          text: ''
        redirectURL: ''
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 2
        receive: 0
      _when:
        path:
          $literal: /users/1
        strict:
          - query
          - body
    - startedDateTime: '2026-12-21T08:20:27.804Z'
      time: 4
      request:
        method: POST
        url: http://localhost/login
        headers:
          - name: content-type
            value: application/json
        queryString: []
        postData:
          mimeType: application/json
          text: '{"user":"ada","password":"REDACTED"}'
        bodySize: 36
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: set-cookie
            value: sid=REDACTED; HttpOnly
          - name: content-type
            value: application/json
        content:
          size: 26
          mimeType: application/json
          text: |
            {
              "token": "REDACTED"
            }
        redirectURL: ''
        bodySize: 26
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 4
        receive: 0
      _when:
        path:
          $literal: /login
        body:
          password:
            $exists: true
          user: ada
        strict:
          - query
          - body
    - startedDateTime: '2026-12-21T08:20:27.816Z'
      time: 2
      request:
        method: POST
        url: http://localhost/search
        headers:
          - name: content-type
            value: application/json
        queryString: []
        postData:
          mimeType: application/json
          text: '{"filter":{"$regex":"a"}}'
        bodySize: 25
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: application/json
        content:
          size: 53
          mimeType: application/json
          text: |
            [
              "/search",
              "{\"filter\":{\"$regex\":\"a\"}}"
            ]
        redirectURL: ''
        bodySize: 53
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 2
        receive: 0
      _when:
        path:
          $literal: /search
        body:
          filter:
            $literal:
              $regex: a
        strict:
          - query
          - body
    - startedDateTime: '2026-12-21T08:20:27.939Z'
      time: 2
      request:
        method: POST
        url: http://localhost/search
        headers:
          - name: content-type
            value: application/x-www-form-urlencoded
        queryString: []
        postData:
          mimeType: application/x-www-form-urlencoded
          text: q=ada&in[0]=name
        bodySize: 16
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: application/json
        content:
          size: 38
          mimeType: application/json
          text: |
            [
              "/search",
              "q=ada&in[0]=name"
            ]
        redirectURL: ''
        bodySize: 38
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 2
        receive: 0
      _when:
        path:
          $literal: /search
        body:
          in:
            - name
          q: ada
        strict:
          - query
          - body
    - startedDateTime: '2026-12-21T08:20:27.964Z'
      time: 2
      request:
        method: POST
        url: http://localhost/search
        headers:
          - name: content-type
            value: text/plain
        queryString: []
        postData:
          mimeType: text/plain
          text: ada
        bodySize: 3
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 200
        statusText: OK
        headers:
          - name: content-type
            value: application/json
        content:
          size: 25
          mimeType: application/json
          text: |
            [
              "/search",
              "ada"
            ]
        redirectURL: ''
        bodySize: 25
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 2
        receive: 0
      _when:
        path:
          $literal: /search
        body: ada
        strict:
          - query
          - body
    - startedDateTime: '2026-12-21T08:20:27.982Z'
      time: 2
      request:
        method: PUT
        url: http://localhost/blob
        headers:
          - name: content-type
            value: application/octet-stream
        queryString: []
        postData:
          mimeType: application/octet-stream
          text: bytes
        bodySize: 5
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 201
        statusText: Created
        headers: []
        content:
          size: 0
          mimeType: ''
          text: ''
        redirectURL: ''
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 2
        receive: 0
      _when:
        path:
          $literal: /blob
        body:
          $sha256: 277089d91c0bdf4f2e6862ba7e4a07605119431f5d13f726dd352b06f1b206a9
        strict:
          - query
          - body
    - startedDateTime: '2026-12-21T08:20:28.020Z'
      time: 17
      request:
        method: POST
        url: http://localhost/upload
        headers:
          - name: content-type
            value: multipart/form-data; boundary=b
        queryString: []
        postData:
          mimeType: multipart/form-data; boundary=b
          text: "--b\r\nContent-Disposition: form-data; name=\"f\"; filename=\"a.txt\"\r\n\r\nhello\r\n--b--\r\n"
        bodySize: 81
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      response:
        status: 201
        statusText: Created
        headers: []
        content:
          size: 0
          mimeType: ''
          text: ''
        redirectURL: ''
        bodySize: 0
        httpVersion: HTTP/1.1
        cookies: []
        headersSize: -1
      cache: {}
      timings:
        send: 0
        wait: 17
        receive: 0
      _when:
        path:
          $literal: /upload
        body: {}
        files:
          f:
            originalFilename: a.txt
            size: 5
        strict:
          - query
          - body
