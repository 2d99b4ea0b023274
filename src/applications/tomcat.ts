import type { Application } from './application.js';

export const tomcat: Application = {
  name: 'Tomcat',
  live: {
    // Every servlet container names its cookie JSESSIONID, but each makes another kind of value.
    proves: {
      header: /^server: apache(?:-coyote| tomcat)/,
      cookie: /^JSESSIONID=[\dA-F]{32}(?:[.;]|$)/,
    },
    suggests: { cookie: /^JSESSIONID=(?!node)[\w.]+(?:;|$)/ },
    trust: `In conf/server.xml, inside the Host element, and then restart Tomcat. The valve trusts loopback and private addresses, which its internalProxies narrows:
    <Valve className="org.apache.catalina.valves.RemoteIpValve"
           protocolHeader="X-Forwarded-Proto" httpsServerPort="{portNumber}" />
A Tomcat that is embedded in Spring Boot has no server.xml. There, set server.forward-headers-strategy=native.`,
    alsoBelieves: ['X-Forwarded-For'],
    cookie: `In the application's WEB-INF/web.xml, inside session-config:
    <cookie-config><secure>true</secure></cookie-config>
With Spring Boot, set server.servlet.session.cookie.secure=true instead.`,
    loginFault: 'the redirect after it leads to http until RemoteIpValve is set',
  },
};
