// The other half of the partial classes in awkward.sync, as a game would write it.
namespace My.Game
{
    public struct Ticket { public int number; }

    public partial class Pilot
    {
        partial void OnCmdLaunch(int @event, int sender, Mirror.NetworkConnectionToClient sender_) => System.Console.WriteLine("    launched");
        partial void Hurt(int oldValue, int newValue) { }
        partial void OnCargoChanged(Mirror.SyncList<Crate>.Operation operation, int index, Crate item) { }
    }
}
