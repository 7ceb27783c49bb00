<!--
  Keeps `makewhole serve` running on Windows. Adjust the two paths at the end, then as an administrator:

    schtasks /Create /TN makewhole /XML deployments\makewhole-task.xml /RU USER /RP *
    schtasks /Run /TN makewhole

  It has not been tried on Windows itself.
-->
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo>
    <Description>makewhole: nightly CAISO settlement</Description>
  </RegistrationInfo>
  <Triggers>
    <!-- Every five minutes, unless it is running: so after a reboot, and after any failure. -->
    <TimeTrigger>
      <Repetition>
        <Interval>PT5M</Interval>
      </Repetition>
      <StartBoundary>2026-01-01T00:00:00</StartBoundary>
    </TimeTrigger>
  </Triggers>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <StartWhenAvailable>true</StartWhenAvailable>
    <!-- By default Windows ends a task after three days. -->
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
  </Settings>
  <Actions>
    <Exec>
      <Command>C:\makewhole\.venv\Scripts\makewhole.exe</Command>
      <Arguments>serve --home "C:\settlement"</Arguments>
    </Exec>
  </Actions>
</Task>
