using System;

namespace Terrazzo
{
    /// <summary>A call of the library has failed, and has changed nothing.</summary>
    public sealed class TerrazzoException : Exception
    {
        public TerrazzoException(TerrazzoStatus status, string message) : base(message)
        {
            Status = status;
        }

        public TerrazzoStatus Status { get; }
    }
}
