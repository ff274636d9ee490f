id: hamnet70_tun
label: TUN Interface
category: '[Hamnet70]/Network'
flags: [python]

parameters:
- id: ifname
  label: Interface
  dtype: string
  default: hamnet0
- id: mtu
  label: MTU (bytes)
  dtype: int
  default: 1500
  hide: part
- id: default_route
  label: Take the Default Route
  dtype: bool
  default: 'False'
  hide: part
- id: dns
  label: Use the Digipeater's DNS
  dtype: bool
  default: 'False'
  hide: part
- id: routes
  label: More Routes
  dtype: raw
  default: '[]'
  hide: part

inputs:
- {id: in, domain: message}
- {id: interface, domain: message, optional: true}

outputs:
- {id: out, domain: message}

asserts:
- ${ 1 <= len(ifname) <= 15 }
- ${ 576 <= mtu <= 9000 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.tun(
        name=${ifname},
        mtu=${mtu},
        default_route=${default_route},
        dns=${dns},
        routes=${routes})

documentation: |-
  A network interface of the host. The flowgraph needs root or CAP_NET_ADMIN, or else an interface made beforehand: "sudo ip tuntap add hamnet0 mode tun user $USER; sudo ip link set hamnet0 up". The block then logs the command for each address or route that is missing. If the interface is deleted, the block makes it again.

  MTU: IPv6 needs 1280 or more.
  Take the Default Route: a client sends all traffic to its digipeater. Otherwise the host's default route stays as it is.
  Use the Digipeater's DNS: through resolvectl or resolvconf.
  More Routes: networks behind the digipeater, such as ["44.0.0.0/9"].

  in: IP packets for the host, from the MAC's packet_out.
  interface: from the MAC's port of that name. It sets addresses and routes, and holds the block back when the MAC is flooded.
  out: IP packets from the host, for the MAC's packet_in (key sequence).

file_format: 1
