id: hamnet70_station
label: Hamnet70 Station
category: '[Hamnet70]'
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
  hide: ${ 'part' if role == 'digipeater' else 'all' }
- id: keep_leases
  label: Keep Leases on Disk
  dtype: bool
  default: 'False'
  hide: ${ 'part' if role == 'digipeater' else 'all' }
- id: symbol_rate
  label: Symbol Rate (Hz)
  dtype: real
  default: 100e3
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: 400e3
  hide: part
- id: offset
  label: Offset (Hz)
  dtype: real
  default: 0
  hide: part
- id: reply_delay
  label: Reply Delay (s)
  dtype: real
  default: 0.01
  hide: part
- id: radio_latency
  label: Radio Latency (s)
  dtype: real
  default: 0.045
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
- id: ports
  label: Ports
  dtype: enum
  default: basic
  options: [basic, symbols, all]
  option_labels: [For a radio and IP, With symbols, All]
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

# In this order, the wires to a TUN Interface above and a radio below do not cross.
inputs:
- {id: packet_in, domain: message, optional: true}
- {id: connectionless_in, domain: message, optional: true, hide: '${ ports != "all" }'}
- {id: tx_done, domain: message, optional: true}
- {label: rx, domain: stream, dtype: complex}

outputs:
- {id: interface, domain: message, optional: true}
- {id: packet_out, domain: message, optional: true}
- {id: symbols, domain: message, optional: true, hide: '${ ports == "basic" }'}
- {id: status, domain: message, optional: true, hide: '${ ports != "all" }'}
- {id: received, domain: message, optional: true, hide: '${ ports != "all" }'}
- {id: sent, domain: message, optional: true, hide: '${ ports != "all" }'}
- {id: connectionless_out, domain: message, optional: true, hide: '${ ports != "all" }'}
- {label: tx, domain: stream, dtype: complex}

asserts:
- ${ len(call) <= 12 and len(call) + len(config) > 0 }
- ${ all(c in 'ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-^' for c in call.upper()) }
- ${ 1e3 <= symbol_rate <= sample_rate / 2 }
- ${ abs(offset) + 0.6 * symbol_rate <= sample_rate / 2 }
- ${ 0 <= reply_delay <= 2 }
- ${ 0 <= radio_latency <= 2 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.station(
        role="${role}",
        call=${call},
        % if role == 'digipeater':
        ipv4=${ipv4},
        ipv6=${ipv6},
        keep_leases=${keep_leases},
        % endif
        symbol_rate=${symbol_rate},
        sample_rate=${sample_rate},
        offset=${offset},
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
  A whole digipeater or client: MAC, Transmitter and Receiver. Add a radio block and, for IP, a TUN Interface.

  For a window, give a Function Probe the function status_text, and show its value in a QT GUI Label.

  IPv4 and IPv6 Address/Pool: the digipeater's own address, with the prefix length of its clients' network. Either may be empty.
  Keep Leases on Disk: clients get the same addresses after a restart.
  Symbol Rate, Sample Rate: as in the radio block.
  Offset: where the signal lies, from the centre of the samples.
  Reply Delay: the pause before we transmit, for peers that are slow to return to receiving.
  Radio Latency: how late our radio delivers what it hears. Both suit a HackRF or a USRP, and may be 0 on the simulated channel.
  Deaf Time: from the end of our burst until our radio hears again, which peers are told: 0.025 for a HackRF, 0.01 for other radios.
  PTT Lead and Tail: as in the radio block. Ramp-up, Idle and Ramp-down shape each burst. None takes each of these from the Station Config, or its default.
  Link Extensions: used only with peers that announce them.
  Station Config: a TOML file as for "hamnet70 station". What this dialog sets overrides it.

  rx, tx, tx_done: to and from the radio block.
  packet_in, packet_out, interface: to and from the TUN Interface.
  symbols: each frame's data symbols, for a constellation sink.
  status: once a second, a dictionary of peers, signal, rates and counters.
  received, sent: every frame as a PDU, for the PCAP Sink.
  connectionless_in, connectionless_out: payloads outside connections, as in the MAC.

file_format: 1
