# Traefik's dynamic configuration: Countersign at auth.example.com, guarding app.example.com.
# Countersign's settings are the ones listed in nginx.conf.
http:
  routers:
    countersign:
      rule: Host(`auth.example.com`)
      service: countersign
      tls: {}
    app:
      rule: Host(`app.example.com`)
      service: app
      middlewares: [drop-lookalikes, countersign]
      tls: {}

  middlewares:
    # Many frameworks read Remote_User as Remote-User.
    drop-lookalikes:
      headers:
        customRequestHeaders:
          {
            Remote_User: '',
            Remote_Username: '',
            Remote_Email: '',
            Remote_Name: '',
            Remote_Groups: '',
          }
    countersign:
      forwardAuth:
        # To let in one group only, add &group=staff.
        address: http://127.0.0.1:3000/auth/forward?redirect=1
        # Traefik then sets the X-Forwarded headers itself, whatever the client sent.
        trustForwardHeader: false
        maxResponseBodySize: 1048576
        authResponseHeaders:
          [Remote-User, Remote-Username, Remote-Email, Remote-Name, Remote-Groups]

  services:
    countersign:
      loadBalancer:
        servers: [{ url: 'http://127.0.0.1:3000' }]
    app:
      loadBalancer:
        servers: [{ url: 'http://127.0.0.1:8080' }]
