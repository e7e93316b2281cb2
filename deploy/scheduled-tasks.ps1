# Registers the sync job and the host with the Task Scheduler. Run it as an administrator.
param(
    [Parameter(Mandatory)] [string] $Program,    # The full path of pact-connector.exe
    [Parameter(Mandatory)] [string] $HomeFolder, # The full path of the folder that `init` made
    [switch] $WithHost
)
$ErrorActionPreference = "Stop"
$account = Get-Credential -Message "The account that owns $HomeFolder"

function Register-Connector($Name, $Command, $Trigger) {
    $folder = $HomeFolder.TrimEnd("\")
    $action = New-ScheduledTaskAction -Execute $Program -Argument "--home `"$folder`" $Command"
    $settings = New-ScheduledTaskSettingsSet -MultipleInstances IgnoreNew -StartWhenAvailable `
        -ExecutionTimeLimit ([TimeSpan]::Zero) -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries
    Register-ScheduledTask -TaskName $Name -Action $action -Trigger $Trigger -Settings $settings `
        -User $account.UserName -Password $account.GetNetworkCredential().Password -Force
}

# A task that is still running is not started again, so this also restarts a host that has stopped.
$often = New-ScheduledTaskTrigger -Once -At (Get-Date) -RepetitionInterval (New-TimeSpan -Minutes 15)
Register-Connector "PACT sync" "sync" $often
if ($WithHost) {
    Register-Connector "PACT host" "serve --host 0.0.0.0" @($often, (New-ScheduledTaskTrigger -AtStartup))
}
