// How people serve a PHP site before they meet us. Each server has protections of its own, which the site inherits.

/** `hash` is the password for /staff/, and `users` an htpasswd file with it. */
export const USUAL = {
  apache: {
    main: ({ root, users }) => `
      Header always set X-Frame-Options DENY
      <Directory />
        AllowOverride None
        Require all denied
      </Directory>
      <Directory ${root}/staff>
        AuthType Basic
        AuthName Staff
        AuthUserFile ${users}
        Require valid-user
      </Directory>`,
    site: ({ root, socket, ports, cert, key }, addition) =>
      Object.values(ports)
        .map(
          (port) => `
      <VirtualHost *:${port}>
        ${port === ports.secure ? `SSLEngine on\nSSLCertificateFile ${cert}\nSSLCertificateKeyFile ${key}` : ''}
        ${addition}
        DocumentRoot ${root}
        <Directory ${root}>
          AllowOverride All
          Require all granted
          DirectoryIndex index.php index.html
          FallbackResource /index.php
          CGIPassAuth On
        </Directory>
        <FilesMatch \\.php$>
          SetHandler "proxy:unix:${socket}|fcgi://localhost"
        </FilesMatch>
      </VirtualHost>`,
        )
        .join(''),
  },
  nginx: {
    main: () => 'add_header X-Frame-Options DENY always;',
    site({ root, socket, ports, cert, key, users }, addition) {
      const php = `location ~ \\.php(/|$) {
        fastcgi_split_path_info ^(.+?\\.php)(/.*)$;
        set $path_info $fastcgi_path_info;
        try_files $fastcgi_script_name =404;
        include /etc/nginx/fastcgi.conf;
        fastcgi_param PATH_INFO $path_info if_not_empty;
        fastcgi_pass unix:${socket};
      }`;
      return `server {
        listen ${ports.plain};
        listen ${ports.secure} ssl;
        ssl_certificate ${cert};
        ssl_certificate_key ${key};
        ${addition}
        root ${root};
        index index.php index.html;
        location / { try_files $uri $uri/ /index.php$is_args$args; }
        location ^~ /staff/ { auth_basic Staff; auth_basic_user_file ${users}; ${php} }
        location ~ ^/(data|conf|bin|inc|vendor)/ { deny all; }
        ${php}
      }`;
    },
  },
  caddy: {
    main: () => '',
    site: ({ root, socket, ports, cert, key, hash }, addition, host) =>
      [`http://${host}:${ports.plain} {`, `https://${host}:${ports.secure} {\ntls ${cert} ${key}`]
        .map(
          (head) => `${head}
        ${addition}
        root * ${root}
        header X-Frame-Options DENY
        basicauth /staff/* {
          editor ${hash}
        }
        handle /data/* {
          respond 403
        }
        handle /static/* {
          file_server
        }
        handle {
          php_fastcgi unix/${socket}
          file_server
        }
      }\n`,
        )
        .join(''),
  },
};
