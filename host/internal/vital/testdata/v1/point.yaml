format: 1
trust:
  roles:
    "supplier":
      threshold: 1
      keys:
        - | # sha256:f5b4d3f90c9ff696ea0221bb565f4bd19124e85e83af30b2bf494ef5bf38543d
          -----BEGIN PUBLIC KEY-----
          MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAEjUOCRjuowUC4EksQR5Iy/AHJzJHk
          W9HUYzRjE0X3n2+82QnX91rB8WV/rVtRvq3lJb52LrdgrJJSIskLMh5mVQ==
          -----END PUBLIC KEY-----
    "manager":
      threshold: 1
      keys:
        - | # sha256:5e0773dd413c81ff07d155f6b84b46e41cc585ef71883ab94f96ec62b77a956f
          -----BEGIN PUBLIC KEY-----
          MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAEHPXkF9pUr086XLDlqqPBhTPvTo/m
          W0zd3FOwG8VtEAbjx05k7c7UzNyUHOr84jEHcaa2eu9qCb/xahFzRO0P5g==
          -----END PUBLIC KEY-----
  rollback:
    - logic
    - safety
identity: {id: W1}
point: {}
hardware: {sim: {}}
logic: logic.tar
network: {channels: [{local: '127.0.0.1:8888', remote: '127.0.0.1:8892'}]}
