# Written by source/make_blocks.py from source/link.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/station.h as its documentation.
id: hamnet70_station
label: Hamnet70 Station
category: '[Hamnet70]'
parameters:
- id: role
  label: Role
  dtype: enum
  default: auto
  options: [auto, client, digipeater]
  option_labels: [Client or as in the config, Client, Digipeater]
- {id: call, label: Callsign, dtype: string, default: N0CALL}
- {id: ipv4, hide: '${ ''none'' if role == ''digipeater'' else ''all'' }', dtype: string, label: IPv4
    Address/Pool, default: 10.70.0.1/24}
- {id: ipv6, hide: '${ ''none'' if role == ''digipeater'' else ''all'' }', dtype: string, label: IPv6
    Address/Pool, default: 'fd70::1/64'}
- id: keep_leases
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  label: Keep Leases on Disk
  hide: ${ 'all' if role == 'client' else 'part' }
- {id: symbol_rate, label: Symbol Rate (Hz), dtype: real, default: 100e3}
- {id: sample_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate, hide: part}
- {id: offset, label: Offset (Hz), dtype: real, default: '0', hide: '${ ''none'' if offset else ''part''
    }'}
- {id: reply_delay, label: Reply Delay (s), dtype: real, default: '0.01', hide: part}
- {id: radio_latency, label: Radio Latency (s), dtype: real, default: '0.045', hide: part}
- id: modcod
  label: MODCOD
  dtype: string
  default: auto
  options: [auto, qpsk, 16qam, qpsk-1/4, qpsk-3/10, qpsk-3/8, qpsk-4/9, qpsk-1/2, qpsk-3/5, qpsk-2/3,
    qpsk-3/4, 16qam-4/9, 16qam-1/2, 16qam-4/7, 16qam-2/3, 16qam-3/4, 16qam-5/6, 64qam-3/5, 64qam-2/3,
    64qam-3/4, 64qam-5/6, 256qam-2/3, 256qam-5/7, 256qam-7/9, 256qam-5/6, 256qam-7/8]
  hide: ${ 'part' if modcod == 'auto' else 'none' }
- id: extensions
  label: Link Extensions
  dtype: enum
  default: None
  options: [None, 'False']
  option_labels: ['On, or as in the config', 'Off']
  hide: part
- {id: config, label: Station Config, dtype: file_open, hide: '${ ''none'' if config else ''part'' }'}
- {id: deaf_time, category: Burst Timing, dtype: raw, default: None, hide: part, label: Deaf Time (s)}
- {id: ptt_lead, category: Burst Timing, dtype: raw, default: None, hide: part, label: PTT Lead (s)}
- {id: ptt_tail, category: Burst Timing, dtype: raw, default: None, hide: part, label: PTT Tail (s)}
- {id: ramp_up, category: Burst Timing, dtype: raw, default: None, hide: part, label: Ramp-up (symbols)}
- {id: idle, category: Burst Timing, dtype: raw, default: None, hide: part, label: Idle (symbols)}
- {id: ramp_down, category: Burst Timing, dtype: raw, default: None, hide: part, label: Ramp-down (symbols)}
- id: ports
  label: Ports
  dtype: enum
  default: basic
  options: [basic, symbols, all]
  option_labels: ['For a radio, IP and DMR', With symbols, All]
  hide: part
inputs:
- {domain: message, optional: true, id: packet_in}
- {domain: message, optional: true, id: connectionless_in}
- {domain: message, optional: true, id: tx_done}
- {label: rx, domain: stream, dtype: complex}
outputs:
- {domain: message, optional: true, id: interface}
- {domain: message, optional: true, id: packet_out}
- {domain: message, optional: true, id: connectionless_out}
- {domain: message, optional: true, id: symbols, hide: '${ ports == "basic" }'}
- {domain: message, optional: true, hide: '${ ports != "all" }', id: status}
- {domain: message, optional: true, hide: '${ ports != "all" }', id: received}
- {domain: message, optional: true, hide: '${ ports != "all" }', id: sent}
- {domain: message, optional: true, id: radio_command}
- {label: tx, domain: stream, dtype: complex}
asserts: ['${ len(call) <= 12 and len(call) + len(config) > 0 }', '${ all(c in ''ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-^''
    for c in call.upper()) }', '${ 1e3 <= symbol_rate <= 1e8 }', '${ 0 <= reply_delay <= 2 }', '${ 0 <=
    radio_latency <= 2 }', '${ sample_rate >= 2 * symbol_rate or config  # Set the variable samp_rate
    to 400e3, or Sample Rate to at least twice the Symbol Rate }', '${ abs(offset) + 0.6 * symbol_rate
    <= sample_rate / 2 or config }']
flags: [python]
templates:
  imports: |-
    from gnuradio import hamnet70
    % if str(sample_rate) == 'samp_rate' and not any(block.name == 'samp_rate' for block in \
            sample_rate._param.parent_flowgraph.iter_enabled_blocks()):
    samp_rate = 400e3
    % endif
  make: |-
    hamnet70.station(
        role='${'client' if role == 'auto' else role}',
        call=${call},
        ipv4=${ipv4 if role == 'digipeater' else repr('')},
        ipv6=${ipv6 if role == 'digipeater' else repr('')},
        keep_leases=${keep_leases},
        symbol_rate=${symbol_rate},
        sample_rate=${sample_rate},
        offset=${offset},
        reply_delay=${reply_delay},
        radio_latency=${radio_latency},
        modcod=${modcod},
        extensions=${extensions},
        config=${config},
        deaf_time=${deaf_time},
        ptt_lead=${ptt_lead},
        ptt_tail=${ptt_tail},
        ramp_up=${ramp_up},
        idle=${idle},
        ramp_down=${ramp_down},
        fallbacks=${[name for name, typed, default in [('role', role, 'auto'), ('call', call, 'N0CALL'), ('ipv4', ipv4, '10.70.0.1/24'), ('ipv6', ipv6, 'fd70::1/64'), ('symbol_rate', symbol_rate, '100e3'), ('reply_delay', reply_delay, '0.01'), ('modcod', modcod, 'auto')] if no_quotes(str(typed)) == default]})
  callbacks: ['set_offset(${offset})', 'set_modcod(${modcod})']
file_format: 1
