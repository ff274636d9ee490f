# Written by source/make_blocks.py from source/link.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/mac.h as its documentation.
id: hamnet70_mac
label: Hamnet70 MAC
category: '[Hamnet70]/Network'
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
- {id: reply_delay, label: Reply Delay (s), dtype: real, default: '0', hide: part}
- {id: radio_latency, label: Radio Latency (s), dtype: real, default: '0', hide: part}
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
inputs:
- {id: frame_in, domain: message}
- {domain: message, optional: true, id: activity}
- {domain: message, optional: true, id: tx_done}
- {domain: message, optional: true, id: packet_in}
- {domain: message, optional: true, id: connectionless_in}
outputs:
- {id: frame_out, domain: message}
- {domain: message, optional: true, id: packet_out}
- {domain: message, optional: true, id: interface}
- {domain: message, optional: true, id: connectionless_out}
- {domain: message, optional: true, id: status}
- {domain: message, optional: true, id: radio_command}
asserts: ['${ len(call) <= 12 and len(call) + len(config) > 0 }', '${ all(c in ''ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-^''
    for c in call.upper()) }', '${ 1e3 <= symbol_rate <= 1e8 }', '${ 0 <= reply_delay <= 2 }', '${ 0 <=
    radio_latency <= 2 }']
flags: [python]
templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.mac(
        role='${'client' if role == 'auto' else role}',
        call=${call},
        ipv4=${ipv4 if role == 'digipeater' else repr('')},
        ipv6=${ipv6 if role == 'digipeater' else repr('')},
        keep_leases=${keep_leases},
        symbol_rate=${symbol_rate},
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
        fallbacks=${[name for name, typed, default in [('role', role, 'auto'), ('call', call, 'N0CALL'), ('ipv4', ipv4, '10.70.0.1/24'), ('ipv6', ipv6, 'fd70::1/64'), ('symbol_rate', symbol_rate, '100e3'), ('reply_delay', reply_delay, '0'), ('modcod', modcod, 'auto')] if no_quotes(str(typed)) == default]})
  callbacks: ['set_modcod(${modcod})']
file_format: 1
