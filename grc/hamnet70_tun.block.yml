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
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: dns
  label: Use the Digipeater's DNS
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: routes
  label: More Routes
  dtype: raw
  default: '[]'
  hide: part
- id: accept_routes
  label: Take the Offered Routes
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
        routes=${routes},
        accept_routes=${accept_routes})

file_format: 1
