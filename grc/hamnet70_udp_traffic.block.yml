id: hamnet70_udp_traffic
label: UDP Traffic
category: '[Hamnet70]/Network'
flags: [python]

parameters:
- id: bit_rate
  label: Rate (bit/s)
  dtype: real
  default: 100e3
- id: packet_bytes
  label: Packet Length (bytes)
  dtype: int
  default: 700
  hide: part

inputs:
- {id: interface, domain: message}

outputs:
- {id: out, domain: message}

asserts:
- ${ 0 <= bit_rate <= 1e7 }
- ${ 48 <= packet_bytes <= 9000 }

templates:
  imports: from gnuradio import hamnet70
  make: hamnet70.udp_traffic(bit_rate=${bit_rate}, packet_bytes=${packet_bytes})
  callbacks:
  - set_bit_rate(${bit_rate})

file_format: 1
