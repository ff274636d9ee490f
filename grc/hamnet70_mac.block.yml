id: hamnet70_mac
label: Hamnet70 MAC
category: '[Hamnet70]/Network'
flags: [python]

parameters:
- id: role
  label: Role
  dtype: enum
  default: client
  options: [client, digipeater]
  option_labels: [Client, Digipeater]
- id: call
  label: Callsign
  dtype: string
  default: N0CALL
- id: ipv4
  label: IPv4 Address/Pool
  dtype: string
  default: 10.70.0.1/24
  hide: ${ 'none' if role == 'digipeater' else 'all' }
- id: ipv6
  label: IPv6 Address/Pool
  dtype: string
  default: fd70::1/64
  hide: ${ 'none' if role == 'digipeater' else 'all' }
- id: keep_leases
  label: Keep Leases on Disk
  dtype: bool
  default: 'False'
  hide: ${ 'part' if role == 'digipeater' else 'all' }
- id: symbol_rate
  label: Symbol Rate (Hz)
  dtype: real
  default: 100e3
- id: reply_delay
  label: Reply Delay (s)
  dtype: real
  default: 0
  hide: part
- id: radio_latency
  label: Radio Latency (s)
  dtype: real
  default: 0
  hide: part
- id: extensions
  label: Link Extensions
  dtype: enum
  default: None
  options: [None, 'False']
  option_labels: ['On, or as in the config', 'Off']
  hide: part
- id: config
  label: Station Config
  dtype: file_open
  default: ''
  hide: part
- id: deaf_time
  label: Deaf Time (s)
  category: Burst Timing
  dtype: raw
  default: None
  hide: part
- id: ptt_lead
  label: PTT Lead (s)
  category: Burst Timing
  dtype: raw
  default: None
  hide: part
- id: ptt_tail
  label: PTT Tail (s)
  category: Burst Timing
  dtype: raw
  default: None
  hide: part
- id: ramp_up
  label: Ramp-up (symbols)
  category: Burst Timing
  dtype: raw
  default: None
  hide: part
- id: idle
  label: Idle (symbols)
  category: Burst Timing
  dtype: raw
  default: None
  hide: part
- id: ramp_down
  label: Ramp-down (symbols)
  category: Burst Timing
  dtype: raw
  default: None
  hide: part

inputs:
- {id: frame_in, domain: message}
- {id: activity, domain: message, optional: true}
- {id: tx_done, domain: message, optional: true}
- {id: packet_in, domain: message, optional: true}
- {id: connectionless_in, domain: message, optional: true}

outputs:
- {id: frame_out, domain: message}
- {id: packet_out, domain: message, optional: true}
- {id: interface, domain: message, optional: true}
- {id: connectionless_out, domain: message, optional: true}
- {id: status, domain: message, optional: true}

asserts:
- ${ len(call) <= 12 and len(call) + len(config) > 0 }
- ${ all(c in 'ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-^' for c in call.upper()) }
- ${ 1e3 <= symbol_rate <= 1e8 }
- ${ 0 <= reply_delay <= 2 }
- ${ 0 <= radio_latency <= 2 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.mac(
        role="${role}",
        call=${call},
        % if role == 'digipeater':
        ipv4=${ipv4},
        ipv6=${ipv6},
        keep_leases=${keep_leases},
        % endif
        symbol_rate=${symbol_rate},
        reply_delay=${reply_delay},
        radio_latency=${radio_latency},
        deaf_time=${deaf_time},
        ptt_lead=${ptt_lead},
        ptt_tail=${ptt_tail},
        ramp_up=${ramp_up},
        idle=${idle},
        ramp_down=${ramp_down},
        extensions=${extensions},
        config=${config})

documentation: |-
  The Hamnet70 link layer. A digipeater beacons, hands out addresses and gives its clients turns. A client connects to the first digipeater that it hears, and again whenever the connection is lost.

  IPv4 and IPv6 Address/Pool: the digipeater's own address, with the prefix length of its clients' network. Either may be empty.
  Keep Leases on Disk: clients get the same addresses after a restart.
  Symbol Rate: as in the Transmitter and the Receiver.
  Reply Delay: the pause before we transmit, for peers that are slow to return to receiving.
  Radio Latency: how late our radio delivers what it hears.
  Deaf Time: from the end of our burst until our radio hears again, which peers are told: 0.025 for a HackRF, 0.01 for other radios.
  PTT Lead and Tail: as in the radio block. Ramp-up, Idle and Ramp-down: as in the Transmitter. None takes each of these from the Station Config, or its default.
  Link Extensions: segmentation and signal reports, used only with peers that announce them.
  Station Config: a TOML file as for "hamnet70 station", with leases, subnets, allow lists and more. What this dialog sets overrides it.

  frame_in: frame PDUs from the Receiver (keys modcod, esn0_db).
  activity: the Receiver's carrier sense.
  tx_done: from the radio block. Without it, the end of a burst is worked out from its airtime.
  packet_in: IP packets to send, from the TUN Interface.
  connectionless_in: payloads to send outside connections (keys protocol_id, and optionally dst and modcod).

  frame_out: frame PDUs for the Transmitter (keys modcod, end_of_burst).
  packet_out: IP packets received.
  interface: addresses, routes and back-pressure for the TUN Interface.
  connectionless_out: payloads received (keys protocol_id, src, dst and the Receiver's).
  status: once a second, a dictionary of peers, signal, rates and counters.

file_format: 1
