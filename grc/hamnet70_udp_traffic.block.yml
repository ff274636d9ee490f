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

documentation: |-
  Stands in for a client's TUN Interface, and needs no root. Once the client is connected, it sends UDP packets to the digipeater's discard port at a steady rate. What the link cannot carry, the station drops.

  Rate and Packet Length count whole IP packets.

  interface: from the Station's port of that name, which tells the addresses.
  out: IP packets, for the Station's packet_in.

file_format: 1
