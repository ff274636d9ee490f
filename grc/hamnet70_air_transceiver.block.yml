id: hamnet70_air_transceiver
label: Simulated Air Transceiver
category: '[Hamnet70]/Radios'
flags: [python, throttle]

parameters:
- id: socket
  label: Socket
  dtype: string
  default: /tmp/air.sock
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: 400e3
- id: position
  label: Position
  dtype: int
  default: 0
  hide: part
- id: receive_only
  label: Direction
  dtype: enum
  options: ['False', 'True']
  option_labels: [Transmit and receive, Receive only]
  hide: part
- id: ptt
  label: PTT Line
  category: Amplifier
  dtype: string
  default: ''
  hide: ${ 'none' if ptt and receive_only != 'True' else 'part' }
- id: ptt_lead
  label: PTT Lead (s)
  category: Amplifier
  dtype: real
  default: 0.02
  hide: ${ 'part' if ptt else 'all' }
- id: ptt_tail
  label: PTT Tail (s)
  category: Amplifier
  dtype: real
  default: 0.005
  hide: ${ 'part' if ptt else 'all' }

inputs:
- {label: tx, domain: stream, dtype: complex, hide: '${ receive_only == "True" }'}

outputs:
- {label: rx, domain: stream, dtype: complex}
- {id: tx_done, domain: message, optional: true, hide: '${ receive_only == "True" }'}

asserts:
- ${ sample_rate > 0 }
- ${ -1000 <= position <= 1000 }
- ${ 0 <= ptt_lead <= 1 and 0 <= ptt_tail <= 1 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.air_transceiver(
        socket=${socket},
        sample_rate=${sample_rate},
        position=${position},
        receive_only=${receive_only},
        ptt=${ptt},
        ptt_lead=${ptt_lead} if ${ptt} else None,
        ptt_tail=${ptt_tail} if ${ptt} else None)

documentation: |-
  A radio on the simulated channel. Start that first, in a terminal: hamnet70 air /tmp/air.sock

  Any number of flowgraphs and stations share the channel in real time. While its own burst airs, the block delivers only noise.

  Sample Rate: four times the channel's symbol rate.
  Position: stations hear each other up to one position apart.
  PTT Line: keys an amplifier for each burst: rigctld:HOST:PORT, rts:DEVICE, dtr:DEVICE, gpio:CHIP:LINE. ",inverted" may follow a pin. If keying fails, nothing is sent.
  PTT Lead and Tail: how long the line is keyed before and after the signal. Give the MAC the same.

  tx: bursts that begin with a packet_len tag, from the Transmitter.
  rx: received samples, for the Receiver. An rx_time tag follows each break.
  tx_done: a dictionary (duration_s) for each burst, when it has aired. Connect it to the MAC.

file_format: 1
