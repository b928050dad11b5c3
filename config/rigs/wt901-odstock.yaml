# A WT901 on each shoe, without FSRs, and an isolated contact in place of an Odstock's foot switch.
version: 1
sensors:
  - {driver: wt901, port: /dev/fes-left-foot, side: left}
  - {driver: wt901, port: /dev/fes-right-foot, side: right}
stimulator:
  device: trigger
  port: /dev/fes-stimulator
  trigger: {line: rts, stimulate_when: asserted}
