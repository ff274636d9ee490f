parts:
- &of_digipeater {hide: "${ 'none' if role == 'digipeater' else 'all' }", yields: true, dtype: string}
- &who
  - {id: role, label: Role, dtype: enum, default: auto, yields: true,
     value: "'${'client' if role == 'auto' else role}'", options: [auto, client, digipeater],
     option_labels: [Client or as in the config, Client, Digipeater]}
  - {id: call, label: Callsign, dtype: string, default: N0CALL, yields: true}
  - {<<: *of_digipeater, id: ipv4, label: IPv4 Address/Pool, default: 10.70.0.1/24,
     value: "${ipv4 if role == 'digipeater' else repr('')}"}
  - {<<: *of_digipeater, id: ipv6, label: IPv6 Address/Pool, default: 'fd70::1/64',
     value: "${ipv6 if role == 'digipeater' else repr('')}"}
  - {<<: *no_or_yes, id: keep_leases, label: Keep Leases on Disk,
     hide: "${ 'all' if role == 'client' else 'part' }"}
  - {<<: *symbol_rate, yields: true}
- &reply_delay {id: reply_delay, label: Reply Delay (s), dtype: real, default: '0', hide: part, yields: true}
- &radio_latency {id: radio_latency, label: Radio Latency (s), dtype: real, default: '0', hide: part}
- &timing {category: Burst Timing, dtype: raw, default: None, hide: part}
- &how
  - {id: modcod, label: MODCOD, dtype: string, default: auto, options: [auto, *modcods], live: true,
     yields: true, hide: "${ 'part' if modcod == 'auto' else 'none' }"}
  - {id: extensions, label: Link Extensions, dtype: enum, default: None, options: [None, 'False'],
     option_labels: ['On, or as in the config', 'Off'], hide: part}
  - {id: config, label: Station Config, dtype: file_open, hide: "${ 'none' if config else 'part' }"}
  - {<<: *timing, id: deaf_time, label: Deaf Time (s)}
  - {<<: *timing, id: ptt_lead, label: PTT Lead (s)}
  - {<<: *timing, id: ptt_tail, label: PTT Tail (s)}
  - {<<: *timing, id: ramp_up, label: Ramp-up (symbols)}
  - {<<: *timing, id: idle, label: Idle (symbols)}
  - {<<: *timing, id: ramp_down, label: Ramp-down (symbols)}
- &link_asserts
  - ${ len(call) <= 12 and len(call) + len(config) > 0 }
  - ${ all(c in 'ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-^' for c in call.upper()) }
  - ${ 1e3 <= symbol_rate <= 1e8 }
  - ${ 0 <= reply_delay <= 2 }
  - ${ 0 <= radio_latency <= 2 }
- &port {domain: message, optional: true}
- &rare_port {<<: *port, hide: '${ ports != "all" }'}

blocks:
  mac:
    label: Hamnet70 MAC
    category: '[Hamnet70]/Network'
    parameters: [*who, *reply_delay, *radio_latency, *how]
    inputs:
    - {id: frame_in, domain: message}
    - [{<<: *port, id: activity}, {<<: *port, id: tx_done}]
    - [{<<: *port, id: packet_in}, {<<: *port, id: connectionless_in}]
    outputs:
    - {id: frame_out, domain: message}
    - [{<<: *port, id: packet_out}, {<<: *port, id: interface}, {<<: *port, id: connectionless_out}]
    - [{<<: *port, id: status}, {<<: *port, id: radio_command}]
    asserts: *link_asserts

  station:
    label: Hamnet70 Station
    category: '[Hamnet70]'
    parameters:
    - *who
    - {<<: *sample_rate, hide: part}
    - *offset
    - {<<: *reply_delay, default: '0.01'}
    - {<<: *radio_latency, default: '0.045'}
    - *how
    - {id: ports, label: Ports, dtype: enum, default: basic, options: [basic, symbols, all], value: '',
       option_labels: ['For a radio, IP and DMR', With symbols, All], hide: part}
    # In this order, the wires to a TUN Interface above and a radio below do not cross.
    inputs:
    - [{<<: *port, id: packet_in}, {<<: *port, id: connectionless_in}, {<<: *port, id: tx_done}]
    - {label: rx, domain: stream, dtype: complex}
    outputs:
    - [{<<: *port, id: interface}, {<<: *port, id: packet_out}, {<<: *port, id: connectionless_out}]
    - {<<: *port, id: symbols, hide: '${ ports == "basic" }'}
    - [{<<: *rare_port, id: status}, {<<: *rare_port, id: received}, {<<: *rare_port, id: sent}]
    - {<<: *port, id: radio_command}
    - {label: tx, domain: stream, dtype: complex}
    asserts:
    - *link_asserts
    - '${ sample_rate >= 2 * symbol_rate or config  # Set the variable samp_rate to 400e3, or Sample
      Rate to at least twice the Symbol Rate }'
    - ${ abs(offset) + 0.6 * symbol_rate <= sample_rate / 2 or config }
